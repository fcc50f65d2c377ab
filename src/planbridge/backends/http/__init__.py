"""The one HTTP policy that every vendor call goes through."""
