"""What this kind is called: in commands, addresses and files, and on the page."""

NAME = "firo"
TITLE = "Forecast operation"
