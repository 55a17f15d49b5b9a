"""The folder where Headrace keeps a user's records and studies."""

import os
from pathlib import Path

from platformdirs import user_data_path

from reservoirs.runs.batches.service import Batches
from reservoirs.runs.batches.store import BatchStore
from reservoirs.runs.database import Database, WorkspaceError
from reservoirs.runs.downloads import Downloads
from reservoirs.runs.library import Library
from reservoirs.runs.model_files import ModelFiles
from reservoirs.runs.owners import Owners
from reservoirs.runs.plants import Plants
from reservoirs.runs.runner import Runner
from reservoirs.runs.sources import Holdings
from reservoirs.runs.store import Store
from reservoirs.runs.uploaded_inputs import UploadedInputs


class Workspace:
    """Opens `folder`, else HEADRACE_WORKSPACE, else the user's data folder."""

    def __init__(
        self,
        folder: str | Path | None = None,
        *,
        data_folder: Path | None = None,
        threads: int | None = None,
        scheduler: str | None = None,
    ) -> None:
        chosen = folder or os.environ.get("HEADRACE_WORKSPACE")
        self.folder = Path(chosen or user_data_path("headrace", False)).expanduser().absolute()
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise WorkspaceError(
                f"Cannot use {self.folder} as the workspace: {error.strerror}. "
                "Choose a folder that you can write to with --workspace."
            ) from error
        database = Database(self.folder / "headrace.db")
        self.library = Library(database, data_folder)
        self.downloads = Downloads(self.library, self.folder / "cache")
        self.plants = Plants(database)
        self.uploaded = UploadedInputs(database)
        self.holdings = Holdings(self.library, self.plants, self.uploaded, self.folder)
        self.model_files = ModelFiles(database)
        owners = Owners(self.folder / "locks")
        self.store = Store(database, owners)
        self.runner = Runner(self.store, threads, scheduler)
        self.batches = Batches(
            BatchStore(database, owners), self.runner, self.holdings, self.model_files
        )
