from reservoirs.cli import main

main()
