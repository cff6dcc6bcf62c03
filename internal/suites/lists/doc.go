// Package lists has only tests. They prove that Scope, Visible and List return just the rows that a check allows,
// however GORM is used and whatever type a key has, and that the databases choose cheap plans for them.
package lists
