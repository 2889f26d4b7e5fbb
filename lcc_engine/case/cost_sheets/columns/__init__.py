"""The columns of a cost sheet: its heading, its years and their figures."""
