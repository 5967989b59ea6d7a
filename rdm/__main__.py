from rdm.cli import main

main(prog_name="rdm")
