package main

import "github.com/sekisho-go/sekisho/admin"

// labels are the policy page's words for the demo's names.
func labels() map[string]admin.Labels {
	return map[string]admin.Labels{"en": englishLabels(), "ja": japaneseLabels()}
}

// englishLabels leaves out the names that read well as they are.
func englishLabels() admin.Labels {
	return admin.Labels{
		Kinds: map[string]admin.Label{
			"department":        {Description: "An editorial department, with all of its comics."},
			"comic":             {Description: "One comic, with all of its episodes."},
			"free_viewing_term": {Name: "free viewing term", Description: "A time in which anyone may read an episode."},
		},
		Roles: map[string]admin.Label{
			"viewer":     {Description: "Sees comics and episodes, and changes nothing."},
			"editor":     {Description: "Edits and deletes comics and episodes."},
			"publisher":  {Description: "Opens episodes for free viewing."},
			"chief":      {Description: "Does what editors and publishers do, and decides who else may."},
			"reader":     {Description: "Reads an episode while it is free."},
			"anyone":     {Description: "Every visitor, signed in or not."},
			"frontend":   {Description: "For programs that ask what a user may do."},
			"team:night": {Name: "Night team"},
		},
		Operations: map[string]admin.Label{
			"comic.view":               {Name: "view a comic"},
			"comic.update":             {Name: "edit a comic", Description: "Making it official or moving it takes a further permission."},
			"comic.delete":             {Name: "delete a comic", Description: "Its episodes and its grants go with it."},
			"episode.list":             {Name: "list episodes"},
			"episode.view":             {Name: "view an episode"},
			"episode.update":           {Name: "edit an episode"},
			"episode.delete":           {Name: "delete an episode"},
			"episode.read":             {Name: "read an episode"},
			"free_viewing_term.list":   {Name: "list free viewing terms"},
			"free_viewing_term.view":   {Name: "view a free viewing term"},
			"free_viewing_term.create": {Name: "publish for free viewing", Description: "Official comics only."},
			"free_viewing_term.update": {Name: "change a free viewing term"},
			"free_viewing_term.delete": {Name: "cancel a free viewing term"},
		},
		Objects: map[string]admin.Label{
			"comic.official":      {Name: "comic's official status"},
			"comic.department_id": {Name: "comic's department"},
			"decision":            {Name: "access decisions"},
		},
	}
}

func japaneseLabels() admin.Labels {
	return admin.Labels{
		Kinds: map[string]admin.Label{
			"department":        {Name: "編集部", Description: "編集部と、そのすべての作品です。"},
			"comic":             {Name: "作品", Description: "作品と、そのすべてのエピソードです。"},
			"episode":           {Name: "エピソード"},
			"free_viewing_term": {Name: "無料公開期間", Description: "だれでもエピソードを読める期間です。"},
		},
		Roles: map[string]admin.Label{
			"viewer":     {Name: "閲覧者", Description: "作品とエピソードを閲覧できます。変更はできません。"},
			"editor":     {Name: "編集者", Description: "作品とエピソードを編集・削除できます。"},
			"publisher":  {Name: "公開担当", Description: "エピソードを無料公開できます。"},
			"chief":      {Name: "編集長", Description: "編集者と公開担当の操作に加えて、担当者を決められます。"},
			"reader":     {Name: "読者", Description: "無料公開中のエピソードを読めます。"},
			"anyone":     {Name: "すべての訪問者", Description: "ログインしていない人も含みます。"},
			"frontend":   {Name: "連携システム", Description: "ユーザーの権限を問い合わせるプログラム用です。"},
			"team:night": {Name: "夜間チーム"},
		},
		Operations: map[string]admin.Label{
			"comic.view":               {Name: "作品の閲覧"},
			"comic.update":             {Name: "作品の編集", Description: "公式作品への変更と編集部の移動には、別の権限も必要です。"},
			"comic.delete":             {Name: "作品の削除", Description: "エピソードと、作品への割り当ても削除されます。"},
			"episode.list":             {Name: "エピソード一覧の表示"},
			"episode.view":             {Name: "エピソードの閲覧"},
			"episode.update":           {Name: "エピソードの編集"},
			"episode.delete":           {Name: "エピソードの削除"},
			"episode.read":             {Name: "エピソードの本文閲覧"},
			"free_viewing_term.list":   {Name: "無料公開期間一覧の表示"},
			"free_viewing_term.view":   {Name: "無料公開期間の閲覧"},
			"free_viewing_term.create": {Name: "無料公開の設定", Description: "公式作品に限ります。"},
			"free_viewing_term.update": {Name: "無料公開期間の変更"},
			"free_viewing_term.delete": {Name: "無料公開の取り消し"},
		},
		Objects: map[string]admin.Label{
			"comic.official":      {Name: "作品の公式区分"},
			"comic.department_id": {Name: "作品の担当編集部"},
			"decision":            {Name: "権限の判定結果"},
		},
		Actions: map[string]admin.Label{"Read": {Name: "本文閲覧"}, "Publish": {Name: "設定"}},
	}
}
