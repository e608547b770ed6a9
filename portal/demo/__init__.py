"""Example studies, and a way in for each role. Only `ringtrial demo` serves them."""
