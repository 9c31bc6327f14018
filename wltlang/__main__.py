from wltlang.cli import main

main()
