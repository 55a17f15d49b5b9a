"""The plants at hand: Folsom's, and those saved in the workspace."""

from pathlib import Path

from reservoirs.errors import InputError
from reservoirs.models.plant import Plant, folsom_plant, read_plant
from reservoirs.runs.database import Database


class Plants:
    def __init__(self, database: Database) -> None:
        self._database = database

    def by_name(self) -> dict[str, Plant]:
        with self._database.connect() as connection:
            rows = connection.execute("SELECT plant FROM plants ORDER BY name").fetchall()
        plants = [folsom_plant(), *(Plant.model_validate_json(row["plant"]) for row in rows)]
        return {plant.name: plant for plant in plants}

    def save(self, plant: Plant) -> None:
        """In place of any saved plant with its name."""
        if plant.name.lower() == folsom_plant().name.lower():
            raise InputError("Folsom's own plant cannot be replaced. Give this one another name.")
        with self._database.connect() as connection:
            statement = "INSERT OR REPLACE INTO plants VALUES (?, ?)"
            connection.execute(statement, (plant.name, plant.model_dump_json()))

    def find(self, reference: str) -> Plant:
        """The plant in a file, else the one with that name."""
        named = {name.lower(): plant for name, plant in self.by_name().items()}
        if not Path(reference).is_file() and reference.lower() in named:
            return named[reference.lower()]
        return read_plant(reference)
