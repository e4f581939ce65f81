from fishmort.cli import main

main()
