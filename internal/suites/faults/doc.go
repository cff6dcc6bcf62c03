// Package faults has only tests: of many processes on one database, and of faults.
// They run a short form, unless given -long.
package faults
