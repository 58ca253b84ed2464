"""One module a question: pure functions that return frozen results and print nothing."""
