from lcc_engine.cli.shared import Request, analysis


@analysis
def spares(request: Request) -> None:
    """Placeholder."""
