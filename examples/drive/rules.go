package main

import (
	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
)

// Folders lie in folders, and documents lie in those.
var (
	Folders   = matcher.DomainOf[Folder, int64]("folder").Nests("parent_id")
	Documents = matcher.ResourceOf[Document, int64]("document").BelongsTo(Folders)
)

// A move or a change of "public" decides who else gets in, so each needs the right to share.
var (
	ReadFolder   = sekisho.Define("folder.read", Folders).Needs("drive", "read")
	AddToFolder  = sekisho.Define("folder.add", Folders).Needs("drive", "write")
	ShareFolder  = sekisho.Define("folder.share", Folders).Needs("drive", "share")
	UpdateFolder = sekisho.Define("folder.update", Folders).Needs("drive", "write").
			Sets("name").Protect("parent_id", "drive", "share")

	ReadDocument   = sekisho.Define("document.read", Documents).Needs("drive", "read")
	UpdateDocument = sekisho.Define("document.update", Documents).Needs("drive", "write").
			Sets("name").Protect("folder_id", "drive", "share").Protect("public", "drive", "share")
)

var config = sekisho.Config{
	Operations: []sekisho.AnyOperation{ReadFolder, AddToFolder, ShareFolder, UpdateFolder, ReadDocument, UpdateDocument},
	Everyone:   "anyone",
	TableGrants: []matcher.TableGrant{
		Folders.Grants().Named("folder owners").User("owner_id").Role("owner"),
		Documents.Grants().Named("document owners").User("owner_id").Role("owner"),
		Documents.Grants().Named("public documents").Where("public", true).Subject("anyone").Role("reader"),
		matcher.TableOf[Member]().User("user_id").RoleFrom("team_id", "team:"),
		matcher.TableOf[Share]().SubjectFrom("team_id", "team:").On(Folders, "folder_id").
			RoleByValue("access", map[any]string{"read": "reader", "write": "writer"}),
	},
}

// roles is the whole policy. Who holds a role, and where, is in the tables.
var roles = []sekisho.Row{
	sekisho.Permission("reader", "*", "drive", "read"),
	sekisho.Permission("writer", "*", "drive", "write"),
	sekisho.Permission("owner", "*", "drive", "share"),
	sekisho.Grant("writer", "reader", "*"),
	sekisho.Grant("owner", "writer", "*"),
}
