package main

import (
	"context"
	_ "embed"

	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"
	gormadapter "github.com/casbin/gorm-adapter/v3"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
)

// This file is the side that goes away after the move: plain Casbin on gorm-adapter.

//go:embed model.conf
var modelText string

// newEnforcer runs model.conf, whose domainOf and within come from matcher.Register.
func newEnforcer(ctx context.Context, db *gorm.DB, old *gormadapter.Adapter) (*casbin.SyncedEnforcer, error) {
	m, err := model.NewModelFromString(modelText)
	if err != nil {
		return nil, err
	}
	enforcer, err := casbin.NewSyncedEnforcer(m, old)
	if err != nil {
		return nil, err
	}
	if err := matcher.Register(ctx, enforcer.Enforcer, db, Documents); err != nil {
		return nil, err
	}
	if _, err := enforcer.AddPolicy("editor", "*", "document", "edit"); err != nil {
		return nil, err
	}
	_, err = enforcer.AddGroupingPolicy("user:alice", "editor", "project:1")
	return enforcer, err
}

// oldCheck asks the enforcer about each document.
func oldCheck(enforcer *casbin.SyncedEnforcer) func(context.Context, sekisho.Subject, []int64) (bool, error) {
	return func(_ context.Context, subject sekisho.Subject, ids []int64) (bool, error) {
		for _, id := range ids {
			if ok, err := enforcer.Enforce(string(subject), Documents.Ref(id), "document", "edit"); !ok || err != nil {
				return false, err
			}
		}
		return true, nil
	}
}
