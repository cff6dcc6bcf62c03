// Package sekisho answers one question: may this subject do this operation to
// all of these IDs?
//
// Describe your tables as kinds, and define operations on them:
//
//	Project  = matcher.Domain[int64]("project", "projects")
//	Document = matcher.Resource[int64]("document", "documents").In(Project, "project_id")
//	Read     = sekisho.Define("document.read", Document).Needs("document", "read")
//
// Open one [Authorizer] on your GORM database, and give it a policy. Here readers
// may read documents, and user 7 is a reader in project 1:
//
//	authz, err := sekisho.New(ctx, db, sekisho.Config{Operations: []sekisho.AnyOperation{Read}})
//	_, err = authz.Apply(ctx, sekisho.Change{Add: []sekisho.Row{
//		sekisho.Permission("reader", "*", "document", "read"),
//		sekisho.Grant(sekisho.User(7), "reader", "project:1"),
//	}})
//
// Then check IDs, or list the rows that the user may see:
//
//	err = Read.Authorize(ctx, authz, sekisho.User(7), 11, 12)
//	err = authz.Visible(ctx, db, sekisho.User(7), Read).Find(&documents).Error
//
// A check allows only if all four steps pass:
//
//  1. The list of IDs is not empty.
//  2. Every ID exists, and so does every parent that it names.
//  3. Every target meets the operation's conditions.
//  4. Casbin allows the request for every target.
//
// When a revoke returns, it is in force on every instance. A failure is never an
// allow, and is never reported as [ErrDenied].
//
// Owners, members and teams can stay in your own tables: see [matcher.TableGrant].
// Package middleware guards Gin routes, and httpguard guards those of net/http.
// Package admin serves the policy page, plainsql serves programs without GORM,
// and sekishotest tests your rules.
package sekisho
