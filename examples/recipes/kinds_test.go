package recipes

import (
	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
)

var (
	Tenants   = matcher.DomainOf[Tenant, int64]("tenant")
	Folders   = matcher.DomainOf[Folder, int64]("folder").BelongsTo(Tenants).Nests("parent_id")
	Documents = matcher.ResourceOf[Document, int64]("document").BelongsTo(Folders)

	Read = sekisho.Define("document.read", Documents).Needs("document", "read")
	Edit = sekisho.Define("document.edit", Documents).Needs("document", "write").
		Sets("title").Protect("public", "document", "publish")
)
