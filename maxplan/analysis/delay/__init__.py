"""How does a delay spread, and where does it do harm?"""
