"""What should be changed?"""
