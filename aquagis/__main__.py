"""``python -m aquagis``, for machines where the script folder is not on the path."""

from aquagis.cli import main

if __name__ == "__main__":
    main()
