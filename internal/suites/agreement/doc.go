// Package agreement has only tests. They draw tables, policies and models at random, and demand that
// checks, lists, explanations and WhoCan give the same answers as a naive reference and as plain Casbin.
// Each run draws the same worlds, unless given -rapid.seed or -rapid.checks.
package agreement
