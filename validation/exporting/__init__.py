"""These modules generate and judge the files of `validation.exports`."""
