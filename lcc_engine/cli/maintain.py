from lcc_engine.cli.shared import Request, analysis


@analysis
def maintain(request: Request) -> None:
    """Placeholder."""
