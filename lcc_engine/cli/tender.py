from lcc_engine.cli.shared import Request, analysis


@analysis
def form(request: Request) -> None:
    """Placeholder."""


@analysis
def score(request: Request) -> None:
    """Placeholder."""
