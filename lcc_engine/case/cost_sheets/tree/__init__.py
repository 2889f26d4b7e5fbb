"""The rows of a cost sheet: which are lines, how they are grouped, and what adds them up."""
