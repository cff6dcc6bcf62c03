// Package release has only tests: of the docs, and of installing the module.
package release
