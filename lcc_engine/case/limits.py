"""How large a case may be.

Each limit is far above real use, and is checked before the work begins. The key reference lists
them by their names here.
"""

FORMAT = 1
LARGEST_FILE = 5_000_000
MOST_YEARS = 500
MOST_ALTERNATIVES = 200
MOST_ROWS = 200_000
MOST_COST_ELEMENTS = 50_000
MOST_YEARLY_VALUES = 50_000_000
DEEPEST_NESTING = 50
LONGEST_EXTENDS_CHAIN = 20
