// Package recipes has only tests. They run the code of docs/recipes.md, one file for each recipe.
package recipes
