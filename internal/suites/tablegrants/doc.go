// Package tablegrants has only tests. They prove that the application's own rows count as grants exactly as declared,
// for every type of column and up to the limits of size. Give -types.all to try every pair of column types,
// or -types.seed to draw other rows.
package tablegrants
