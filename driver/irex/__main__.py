from irex.cli import main

main()
