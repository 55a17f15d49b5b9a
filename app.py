"""`python app.py` starts the dashboard, with the options of `headrace serve`.

For a WSGI server, use `app:server` in one process, since runs live in its threads.
"""

if __name__ == "__main__":
    from reservoirs.cli import main

    main()
else:
    from reservoirs.dashboard.app import create_app
    from reservoirs.runs.workspace import Workspace

    server = create_app(Workspace()).server
