// Tutorial is the service that docs/tutorial.md builds, as it is after the last step.
//
// Its sign-in is a stand-in with one known password, so it listens on loopback only.
package main
