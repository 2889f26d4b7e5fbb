from lcc_engine.cli import main

main()
