"""What this kind is called: in commands, addresses and files, and on the page."""

NAME = "flood"
TITLE = "Flood routing"
