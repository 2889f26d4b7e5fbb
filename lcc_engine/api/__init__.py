"""The only door to the analyses: for programs, the command line and the what-if page alike."""
