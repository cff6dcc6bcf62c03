package main

// These are ordinary GORM models. Sekisho reads them where they are, and keeps no copy.

// Folder lies in another folder, or at the top.
type Folder struct {
	ID       int64  `json:"id"`
	ParentID *int64 `json:"parent_id" gorm:"index"`
	OwnerID  int64  `json:"owner_id" gorm:"index"`
	Name     string `json:"name"`
}

// Document lies in a folder.
type Document struct {
	ID       int64  `json:"id"`
	FolderID int64  `json:"folder_id" gorm:"index"`
	OwnerID  int64  `json:"owner_id" gorm:"index"`
	Name     string `json:"name"`
	Public   bool   `json:"public" gorm:"index"`
}

// Member puts a user in a team. No route edits it: write the table in any way, and the next request sees the change.
type Member struct {
	UserID int64 `gorm:"primaryKey"`
	TeamID int64 `gorm:"primaryKey;index"`
}

// Share gives a team access to a folder, and to everything below it.
type Share struct {
	FolderID int64  `json:"folder_id" gorm:"primaryKey"`
	TeamID   int64  `json:"team_id" gorm:"primaryKey;index" binding:"min=1"`
	Access   string `json:"access" binding:"oneof=read write"`
}
