// Package sekisho answers one question for a service on GORM: may this subject
// do this operation to all of these IDs?
//
// Declare kinds with package matcher, and operations on them with [Define]. List
// the operations in the [Config] of [New]. Then check IDs through an operation,
// and read lists through [Authorizer.Visible]:
//
//	err := EditDocument.Authorize(ctx, authz, sekisho.User(7), 11, 12)
//	err = authz.Visible(ctx, db, sekisho.User(7), ReadDocument).Find(&documents).Error
//
// A service without GORM opens it with package plainsql, and lists with [Operation.SQL].
//
// Owners, members and teams can stay in the application's own tables: see
// [matcher.TableGrant], and TableGrants in [Config].
//
// A decision allows only if all four steps pass:
//
//  1. The list of IDs is not empty. Repeats count once.
//  2. Every ID exists, and so does every parent that it names.
//  3. Every target meets the operation's conditions.
//  4. Casbin allows the request in every target's chain of domains.
//
// Steps 2 and 3 cost one SQL query for the whole list. That query also reads the
// policy's revision, so once a revoke has returned, no check that starts
// afterwards allows by it, on any instance. An error is never an allow, and is
// never passed off as a denial.
package sekisho
