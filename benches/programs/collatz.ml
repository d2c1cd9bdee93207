let rec steps n count =
  if n = 1 then count
  else if n mod 2 = 0 then steps (n / 2) (count + 1)
  else steps ((3 * n) + 1) (count + 1)

let rec total n sum = if n = 0 then sum else total (n - 1) (sum + steps n 0)

let () = Printf.printf "%d\n" (total (int_of_string Sys.argv.(1)) 0)
