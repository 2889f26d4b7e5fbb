"""Which of the keys that a case states count in an answer, so that it can name the others."""
