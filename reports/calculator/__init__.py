"""The page on which a method's users apply the approved r and R to their own results."""
