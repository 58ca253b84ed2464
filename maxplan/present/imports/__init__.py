"""What did an import read, and what did it assume?"""
