autocmd BufRead,BufNewFile *.ebm,*.ebc,*.ebt,*.ebp,*.eventb,*.bumx,*.bucx set filetype=eventb
