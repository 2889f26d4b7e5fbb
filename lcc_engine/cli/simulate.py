from lcc_engine.cli.shared import Request, analysis


@analysis
def simulate(request: Request) -> None:
    """Placeholder."""
