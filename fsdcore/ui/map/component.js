// The browser's half of component.py. It loads the modules of the folder `browser`, which do the rest.

export default function ({ parentElement, data, setTriggerValue }) {
  const root = parentElement.querySelector(".fsd-map");
  root.loading ??= import(new URL(data.module, document.baseURI)).then(({ Explorer }) => {
    root.explorer = new Explorer(root);
    return root.explorer;
  });
  root.loading
    .then((explorer) => explorer.show(JSON.parse(data.scene), (change) => setTriggerValue("change", change)))
    .catch((error) => {
      console.warn(error);
      root.classList.add("failed");
      root.textContent =
        "The map could not be shown. Reload the page. If that does not help, start the app with “python3 run.py app”," +
        " which installs the tested versions.";
    });
}
