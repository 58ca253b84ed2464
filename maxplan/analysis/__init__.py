"""One folder a question, with the engines that only it uses. All of it is pure, and prints nothing."""
