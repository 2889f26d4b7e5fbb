"""What the page shows, as the JSON that its scripts read."""

from typing import Any

Data = dict[str, Any]
