#!/bin/sh
# Runs a study as a Slurm job array, from a folder that all nodes share:
#     sbatch examples/study.sbatch examples/identifiability.lua icp 1000
# Each array task finds its own share, and the last to finish prints the results. After a failure or
# a time-out, submit just those indices again, and they go on from where they stopped:
#     sbatch --array=3,17 examples/study.sbatch examples/identifiability.lua icp 1000
#SBATCH --job-name=lincox
#SBATCH --array=1-20
#SBATCH --cpus-per-task=2
#SBATCH --time=1:00:00
#SBATCH --output=lincox-%A-%a.log

exec "${LINCOX:-lincox}" "$@"
