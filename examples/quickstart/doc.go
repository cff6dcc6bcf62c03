// Quickstart is the README's program. Alice may read in project 1, so she gets its document and no other.
package main
