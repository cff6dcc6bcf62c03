// Package fromcasbin has only tests. They prove that an existing Casbin table and model keep their meaning,
// and that a plain enforcer can go on using the same table.
package fromcasbin
