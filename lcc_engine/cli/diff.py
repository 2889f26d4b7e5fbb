from lcc_engine.cli.shared import Answer, analysis


@analysis
def diff(request: Answer) -> None:
    """Placeholder."""
