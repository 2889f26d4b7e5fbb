"""The best interval of work that recurs: inspections, examinations, and tasks that renew items."""
