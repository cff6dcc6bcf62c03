package drive

import (
	"context"
	"errors"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/matcher"
)

// Service is an instance on a filled drive, with nothing in the background, and the operation to read documents.
type Service struct {
	*sekisho.Authorizer
	Read *sekisho.Operation[int64]
}

// Open declares the whole drive: owners, members, teams and folders.
func (d Drive) Open(ctx context.Context, db *gorm.DB) (Service, error) {
	workspace := matcher.Domain[int64]("workspace", "workspaces")
	folder := matcher.Domain[int64]("folder", "folders").Nests("parent_id").In(workspace, "workspace_id")
	document := matcher.Resource[int64]("document", "documents").In(folder, "folder_id")
	return open(ctx, db, sekisho.Define("document.read", document).Needs("document", "read"),
		document.Grants().User("owner_id").Role("owner"),
		matcher.Table(d.MembersTable()).User("user_id").RoleByValue("level", map[any]string{1: "reader", 2: "writer"}).On(workspace, "workspace_id"),
		matcher.Table("team_members").User("user_id").RoleFrom("team_id", "team:"),
		matcher.Table("shares").SubjectFrom("team_id", "team:").Role("writer").On(folder, "folder_id"))
}

// OpenOwnersOnly declares documents and their owners, and nothing else.
func OpenOwnersOnly(ctx context.Context, db *gorm.DB) (Service, error) {
	document := matcher.Resource[int64]("document", "documents")
	return open(ctx, db, sekisho.Define("document.read", document).Needs("document", "read"), document.Grants().User("owner_id").Role("owner"))
}

func open(ctx context.Context, db *gorm.DB, read *sekisho.Operation[int64], grants ...matcher.TableGrant) (Service, error) {
	store, err := adapter.New(ctx, db, adapter.Config{Table: "drive_policy"})
	if err != nil {
		return Service{}, err
	}
	authz, err := sekisho.New(ctx, db, sekisho.Config{Adapter: store, Operations: []sekisho.AnyOperation{read}, TableGrants: grants, CompareEvery: -1})
	if err != nil {
		return Service{}, err
	}
	_, err = authz.Apply(ctx, sekisho.Change{Add: []sekisho.Row{
		sekisho.Permission("reader", "*", "document", "read"),
		sekisho.Permission("writer", "*", "document", "write"),
		sekisho.Permission("owner", "*", "document", "delete"),
		sekisho.Grant("writer", "reader", "*"),
		sekisho.Grant("owner", "writer", "*"),
	}})
	if err != nil {
		return Service{}, errors.Join(err, authz.Close())
	}
	return Service{authz, read}, nil
}
