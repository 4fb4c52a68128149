from faultdb.cli import main

main()
