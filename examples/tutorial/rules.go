package main

import (
	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
)

var (
	Projects  = matcher.DomainOf[Project, int]("project").Label("name")
	Documents = matcher.ResourceOf[Document, int]("document").BelongsTo(Projects).Label("title")
	Read      = sekisho.Define("document.read", Documents).Needs("document", "read")
)

var config = sekisho.Config{
	Operations:  []sekisho.AnyOperation{Read},
	TableGrants: []matcher.TableGrant{Documents.Grants().User("owner").Role("owner")},
}

var policy = []sekisho.Row{
	sekisho.Permission("reader", "*", "document", "read"),
	sekisho.Grant(sekisho.User("alice"), "reader", "project:1"),
	sekisho.Permission("owner", "*", "document", "read"),
	sekisho.Permission("admin", "*", "policy", "Watch"),
	sekisho.Permission("admin", "*", "policy", "Edit"),
	sekisho.Grant(sekisho.User("carol"), "admin", "*"),
}
