from presymp.cli import main

main()
