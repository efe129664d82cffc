"""The first release's dvc.yaml lists this folder, so it must exist. The steps are in `stages.common`."""
