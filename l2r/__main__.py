from l2r.cli.main import main

main()
