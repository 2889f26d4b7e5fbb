"""The items: their lives, their condition policies and their spares."""
